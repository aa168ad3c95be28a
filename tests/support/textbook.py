"""The models, set to the textbook method. Min–max has none, and stays exact."""

from invmodels import models

MODELS = {
    name: model.using("textbook") if "textbook" in model.methods else model
    for name, model in models.MODELS.items()
}
continuous, periodic, budget = MODELS["continuous"], MODELS["periodic"], MODELS["budget"]
