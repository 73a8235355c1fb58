"""What past tests of one product say of the supply, and of a new coil."""
