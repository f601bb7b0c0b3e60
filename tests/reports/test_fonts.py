import pytest
from reportlab.pdfbase.ttfonts import TTFont

from reports.render.pdf import fonts

SIGNS = "ПσΔµμ±−×°≤≥Ø№ҐґЄєІіЇїЁё" + "".join(map(chr, range(ord("А"), ord("я") + 1)))


@pytest.mark.parametrize("font", [fonts.REGULAR, fonts.BOLD])
def test_each_font_has_the_trades_signs_and_cyrillic(font):
    glyphs = TTFont(font, str(fonts.font_file(font))).face.charToGlyph
    assert [sign for sign in SIGNS if not glyphs.get(ord(sign))] == []
