"""Networks that are in memory already, put into the forms that the readers of files take."""
