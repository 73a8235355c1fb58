"""What the page stores in its folder. Every file is written whole, so the server may be killed at any moment."""
