"""Any file to rows, numbers, dates and units. It knows nothing of wells."""
