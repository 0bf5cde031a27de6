"""The release, for the folders that may not import the package itself."""

VERSION = "0.3.0"
