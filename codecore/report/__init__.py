"""The report for a client, and the words and tables that it shares with the pages."""
