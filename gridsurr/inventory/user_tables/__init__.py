"""The tables that users give a method."""
