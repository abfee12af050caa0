"""The safety check, of plans and of recorded lights. It shares no code with the optimisers."""
