from orderlab.traders.noisy_value cimport NoisyValue
