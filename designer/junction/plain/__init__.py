"""What makes an exact plan one that an engineer would sign."""
