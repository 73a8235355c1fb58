"""The stages of a machine's log: finding them, choosing the test among them, and the account of that."""
