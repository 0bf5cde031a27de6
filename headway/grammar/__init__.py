"""Reading a grammar: its configuration and TDL, its types, rules and roots."""
