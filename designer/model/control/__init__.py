"""What an agency deploys: a controller, its pattern for each period, and the periods of the day."""
