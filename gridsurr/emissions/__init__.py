"""From county tons to cells, hours and species, with a ledger of every ton."""
