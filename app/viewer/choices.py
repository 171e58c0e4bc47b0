"""Choosing the filter and the added noise."""

from dataclasses import replace

from desalt.filters.noise import KINDS, Noise
from desalt.filters.registry import available

from ..stream.settings import Settings
from .store import Store

_GRAINS = "gaussian", "speckle"


def set_noises(store: Store, noises: tuple[Noise, ...]) -> None:
    state = store.state
    on_demo = bool(noises and state.source and state.source.request.is_demo)
    store.set(
        settings=replace(state.settings, noises=noises),
        demo_noise=noises if on_demo else state.demo.demo_noise,
        noise_is_demos=on_demo,
    )


def add_noise(store: Store) -> None:
    """Impulses first; then sensor noise, which goes before them, as in a camera."""
    noises = store.state.settings.noises
    kinds = [each.kind for each in noises]
    wanted = ("gaussian", "salt-pepper") if noises else ("salt-pepper",)
    name = next((each for each in wanted if each not in kinds), "random")
    new = Noise(name, KINDS[name].default)
    set_noises(store, (new, *noises) if name == "gaussian" else (*noises, new))


def nudge_noise(store: Store, steps: int) -> None:
    """Raise or lower the first impulse noise by a sixth of its kind's usual amount a step."""
    state = store.state
    if state.settings.noises or steps > 0:
        noises = [*state.settings.noises] or [replace(state.demo.demo_noise[0], amount=0)]
        place = next((n for n, each in enumerate(noises) if each.kind not in _GRAINS), 0)
        kind = KINDS[noises[place].kind]
        amount = min(max(noises[place].amount + steps * kind.default / 6, kind.low), kind.high)
        noises[place] = replace(noises[place], amount=round(amount, 4))
        set_noises(store, tuple(noises))


def choose_filter(store: Store, name: str) -> None:
    use_filter(store, store.state.settings.with_filter(name))


def use_filter(store: Store, chosen: Settings) -> None:
    """Take a filter and its parameters, as the user's choice."""
    state = store.state
    trying = bool(state.settings.noises or (state.source and state.source.request.is_demo))
    is_new = chosen.filter != state.settings.filter
    store.set(
        settings=replace(state.settings, filter=chosen.filter, params=chosen.params),
        filter_on_trial=trying and not chosen.repairs and (is_new or state.demo.filter_on_trial),
    )


def cycle_filter(store: Store, steps: int) -> None:
    every = [each.name for each in available()]
    choose_filter(store, every[(every.index(store.state.settings.filter) + steps) % len(every)])


def set_play_effort(store: Store, effort: str | None) -> None:
    store.set(settings=store.state.settings.without_effort(), play_effort=effort)
