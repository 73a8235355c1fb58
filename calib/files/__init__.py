"""Bytes in and out: writing whole, decoding, size limits and checked TOML."""
