"""The MRS of a sign, the variable property mapping, and idioms."""
