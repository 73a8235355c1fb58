"""From the columns of a table to specimens: time zero, losses, faults, temperature and strain."""
