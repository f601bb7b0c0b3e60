"""What the toolmaker gets: drawings, instructions and the papers of a master."""
