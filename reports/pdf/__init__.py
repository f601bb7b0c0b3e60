"""What every PDF is built from: fonts, page layout and charts."""

__all__: list[str] = []
