"""What `orderlab` exports, spelt out for type checkers and editors."""

from orderlab.analysis.crashes import crashes as crashes
from orderlab.analysis.facts import facts as facts
from orderlab.analysis.replay import replay as replay
from orderlab.data.prices import read_prices as read_prices
from orderlab.engine.account import Fill as Fill
from orderlab.engine.latency import Latency as Latency
from orderlab.engine.observer import Observer as Observer
from orderlab.engine.orders import BUY as BUY, SELL as SELL
from orderlab.engine.trader import Trader as Trader
from orderlab.errors import InputError as InputError, OrderlabWarning as OrderlabWarning
from orderlab.experiments.appraise import appraise as appraise
from orderlab.experiments.compare import compare as compare
from orderlab.experiments.replicate import replicate as replicate
from orderlab.experiments.sweep import sweep as sweep
from orderlab.fitting.behaviour import behaviour as behaviour
from orderlab.fitting.calibrate import calibrate as calibrate
from orderlab.fitting.search import search as search
from orderlab.games.analysis import game as game
from orderlab.loading import load as load
from orderlab.params import Duration as Duration
from orderlab.runs.simulation import Simulation as Simulation, run as run
from orderlab.undefined import Undefined as Undefined
from orderlab.units import (
    hours as hours,
    micros as micros,
    millis as millis,
    minutes as minutes,
    seconds as seconds,
)
