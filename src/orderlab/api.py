"""What `orderlab` exports. Type checkers read it; `__init__` imports each name on first use."""

from orderlab.data.orders.reader import read_orders as read_orders
from orderlab.data.prices.reader import read_prices as read_prices
from orderlab.engine.account import Fill as Fill
from orderlab.engine.crowd import Crowd as Crowd
from orderlab.engine.detector import Detector as Detector
from orderlab.engine.latency import Latency as Latency
from orderlab.engine.observer import Observer as Observer
from orderlab.engine.orders import BUY as BUY, SELL as SELL
from orderlab.engine.safeguard import Safeguard as Safeguard
from orderlab.engine.trader import Trader as Trader
from orderlab.errors import InputError as InputError, OrderlabWarning as OrderlabWarning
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
from orderlab.workflows.appraise.appraise import appraise as appraise
from orderlab.workflows.behaviour.behaviour import behaviour as behaviour
from orderlab.workflows.calibrate.calibrate import calibrate as calibrate
from orderlab.workflows.check.check import check as check
from orderlab.workflows.compare.compare import compare as compare
from orderlab.workflows.crashes.crashes import crashes as crashes
from orderlab.workflows.detect.detect import detect as detect
from orderlab.workflows.facts.facts import facts as facts
from orderlab.workflows.foresee.foresee import foresee as foresee
from orderlab.workflows.game.game import game as game
from orderlab.workflows.repeat import repeat as repeat
from orderlab.workflows.replay.replay import replay as replay
from orderlab.workflows.replicate.replicate import replicate as replicate
from orderlab.workflows.search.search import search as search
from orderlab.workflows.sweep.sweep import sweep as sweep
from orderlab.workflows.twin.twin import twin as twin
