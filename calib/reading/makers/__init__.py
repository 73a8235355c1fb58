"""What is known of each maker's exports, in a file each. ``known.py`` lists them."""
