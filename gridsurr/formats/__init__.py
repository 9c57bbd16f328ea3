"""Other programs' files, and the folders that hold ours."""
