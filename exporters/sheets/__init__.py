"""Signal groups, intergreens and counts from spreadsheets."""
