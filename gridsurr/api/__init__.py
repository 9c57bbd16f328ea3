"""One function for each command: it reads, computes, and gives a result that can be written."""
