"""The five papers that the filters come from, as their declarations cite them."""

ALAJLAN = "Alajlan, Kamel and Jernigan, Detail preserving impulsive noise removal, 2004"
JIANG = "Jiang, Image detail-preserving filter for impulsive noise attenuation, 2003"
KITAURA = (
    "Kitaura, Teranishi and Muneyasu, An improvement method of PAV filters for the removal of "
    "impulse noise from highly corrupted images"
)
KULKARNI = (
    "Kulkarni, Novel restoration techniques for images corrupted with high density impulsive "
    "noise (thesis)"
)
MEHTA = (
    "Mehta and Vajpai, Directional adaptive multilevel median filter for salt-and-pepper noise "
    "reduction"
)
