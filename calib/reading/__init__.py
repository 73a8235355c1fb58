"""From a user's file to a dataset: everything that has to work out what a file means."""
