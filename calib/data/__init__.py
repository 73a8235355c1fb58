"""The dataset that every layer uses, its Parquet form, and the datasets that ship with calib."""
