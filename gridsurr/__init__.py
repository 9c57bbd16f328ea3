"""Put county oil and gas emissions where the wells are."""

__version__ = "0.1.0"
