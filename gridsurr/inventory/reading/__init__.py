"""County inventories: plain tables, spreadsheets, EPA's exports, and SMOKE's FF10, ORL and IDA files."""
