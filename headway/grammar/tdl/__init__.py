"""Reading a grammar's files: its configuration and its TDL."""
