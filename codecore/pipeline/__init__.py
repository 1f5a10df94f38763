"""From a user's inputs to results: the one stage graph behind the pages, commands and API."""
