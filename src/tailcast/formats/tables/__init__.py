"""Tables in text files, workbooks and R data frames."""
