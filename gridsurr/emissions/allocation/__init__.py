"""County tons onto cells, with their ledger."""
