"""The methods, one to a file. Each is a generator of steps, and knows nothing of the driver."""
