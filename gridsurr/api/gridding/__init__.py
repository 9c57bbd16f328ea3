"""The pipeline from wells to surrogates and gridded tons."""
