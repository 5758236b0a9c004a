from orderlab.traders.value.noisy_value cimport NoisyValue
