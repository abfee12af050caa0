"""The formats of controllers and of other design tools."""
