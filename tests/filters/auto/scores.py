"""The one table of what the tests demand of the networks' weights.

Damage is gone where its error is at least halved. That and "changed" are shares; "harmed" is
samples in a million that move by over 12 levels.
"""

LEAST = {
    "blocks gone": 0.85,
    "blotch gone": 0.75,
    "cosmic rays gone": 0.8,
    "dashes, dB gained": 15,
    "defects beneath salt and pepper gone": 0.9,
    "defects in single channels gone": 0.95,
    "demosaiced defects gone": 0.75,
    "demosaiced defects gone from a still": 0.7,
    "encoded sparklies gone": 0.85,
    "enlarged dropouts gone": 0.7,
    "film: dirt gone": 0.8,
    "fine colour, dB": 36,
    "flickering defects gone": 0.95,
    "grain in a still, dB gained": 5,
    "hot pixels in texture always gone": 0.95,
    "large scan: dirt gone": 0.65,
    "measurements: hot pixels gone": 0.95,
    "mosaic: hot sites gone": 0.9,
    "narrow: grain of sigma 15, dB gained": 5,
    "narrow: grain of sigma 4, dB gained": 3,
    "narrow: grain of sigma 7, dB gained": 3,
    "noisy rows gone": 0.8,
    "processed impulses gone": 0.6,
    "pulldown: dirt gone": 0.6,
    "realtime: dashes gone": 0.9,
    "realtime: dashes, dB gained": 10,
    "scratch gone": 0.8,
    "specks and tracks gone": 0.9,
    "specks and tracks gone at the ends": 0.8,
    "tape dropouts gone": 0.85,
    "texture without grain, dB": 45,
    "wide: grain of sigma 15, dB gained": 7,
    "wide: grain of sigma 4, dB gained": 3,
    "wide: grain of sigma 7, dB gained": 3,
}

MOST = {
    "combing: harmed by auto": 100,
    "combing: harmed by dust": 1500,
    "mesh: harmed by auto": 2500,
    "mesh: harmed by dust": 6000,
    "film: sound samples changed": 0.003,
    "fine text: changed": 1e-4,
    "lone cluster: levels left": 25,
    "lone speck: levels left": 20,
    "radiograph: hits left": 0.1,
    "undamaged: changed": 5e-5,
    "undamaged: harmed": 100,
}


def holds(name, figure):
    print(f"{name}: {figure:.4g}")  # `pytest -rP` shows how much room each has
    return figure >= LEAST[name] if name in LEAST else figure < MOST[name]
