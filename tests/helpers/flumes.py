"""Laboratory flumes, set up on the lattice from SI figures."""

import io
import subprocess
import sys
from pathlib import Path

import numpy as np

from photon_water.kernels.flow.lattice import Channel, Lattice, hold

G = 9.81


class Flume:
    """A straight channel that flows towards +x between walls, with real gravity."""

    def __init__(self, depth, dx, unit_discharge, *, manning=0.0, celerity=0.5, **physics):
        self.shape, self.dx = depth.shape, dx
        self.dt = dx * np.sqrt(celerity / (G * depth.max()))
        self.speed = dx / self.dt
        h = depth.ravel()
        flux = np.zeros((h.size, 2))
        flux[:, 0] = unit_discharge / self.speed
        source = np.zeros(depth.shape)
        source[:, 0], source[:, -1] = flux[0, 0], -flux[0, 0]
        channel = Channel(
            wet=depth > 0,
            rest_depth=h,
            friction=G * manning**2 * dx / h ** (7 / 3),
            force=np.zeros_like(flux),
            source=source.ravel(),
            gravity=G / self.speed**2,
            **physics,
        )
        ends = source.ravel() != 0
        hold(channel, ends, flux[ends])
        self.channel, self.flux = channel, flux

    def start(self):
        self.lattice = Lattice(self.channel, self.flux)

    def run(self, seconds):
        """Gives the time that really passed."""
        steps = 2 * round(seconds / self.dt / 2)
        self.lattice.advance(steps)
        return steps * self.dt

    def read(self):
        """Depth and velocity on the grid."""
        rise, flux = self.lattice.read()
        depth = self.channel.rest_depth + rise
        velocity = flux / depth[:, None] * self.speed
        return depth.reshape(self.shape), velocity.reshape(*self.shape, 2)


def island(dx=0.02, manning=0.015, **physics):
    """The conical island of NTHMP tsunami currents benchmark 1. Also gives gauge S1's cell."""
    y, x = (np.mgrid[: round(1.52 / dx), : round(9.84 / dx)] + 0.5) * dx
    cone = 0.049 * np.clip((0.375 - np.hypot(x - 5.0, y - 0.76)) / 0.35, 0, 1)
    flume = Flume(0.054 - cone, dx, 0.054 * 0.115, manning=manning, free_slip=True, **physics)
    # A perfectly symmetric start would stay symmetric for a long time.
    flume.flux[:, 1] = (
        0.05 * flume.flux[:, 0] * np.exp(-((x - 5.6) ** 2 + (y - 0.76) ** 2) / 0.1).ravel()
    )
    flume.start()
    return flume, (int(0.76 / dx), int(6.02 / dx))


def dominant_period(times, values):
    """The period, between 2 and 40 s, of the sinusoid that fits best."""
    periods = np.linspace(2, 40, 1500)
    waves = np.exp(2j * np.pi * times / periods[:, None])
    return periods[np.abs(waves @ ((values - values.mean()) * np.gradient(times))).argmax()]


def swashes(*arguments):
    """The columns of an analytic solution."""
    command = [Path(sys.executable).with_name("swashes"), *map(str, arguments)]
    return np.loadtxt(io.BytesIO(subprocess.check_output(command))).T
