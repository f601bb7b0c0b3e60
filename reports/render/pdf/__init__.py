"""What every PDF is built from: fonts, page layout and charts."""
