"""One junction and its plan in; capacity, delay and queues out."""
