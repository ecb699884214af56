"""Tables beside the model: their statistics, predictions and fits."""
