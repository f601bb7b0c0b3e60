"""What a report says, in the reader's language, apart from where it is shown."""
