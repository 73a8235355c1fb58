"""Messages whose remedies are data, so that each way in can word them for its own users."""
