"""What a report says, whatever form it takes: plain data to a Document, or to the sentences of a page."""
