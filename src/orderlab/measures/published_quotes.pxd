from libc.math cimport NAN

from orderlab.engine.observer cimport Observer
from orderlab.engine.quotes cimport Quote
