"""Run by the system's Python: open rasters in QGIS, draw each beside itself, and describe them."""

import json
import sys

from qgis.core import (
    QgsApplication,
    QgsMapRendererSequentialJob,
    QgsMapSettings,
    QgsRasterLayer,
)
from qgis.PyQt.QtCore import QSize


def describe(path):
    layer = QgsRasterLayer(path, "map")
    provider, renderer = layer.dataProvider(), layer.renderer()
    settings = QgsMapSettings()
    settings.setLayers([layer])
    settings.setDestinationCrs(layer.crs())
    settings.setExtent(layer.extent())
    settings.setOutputSize(QSize(4 * layer.width(), 4 * layer.height()))
    job = QgsMapRendererSequentialJob(settings)
    job.start()
    job.waitForFinished()
    job.renderedImage().save(f"{path}.png")
    found = {
        "valid": layer.isValid(),
        "crs": layer.crs().authid(),
        "nodata": provider.sourceHasNoDataValue(1),
        "renderer": renderer.type(),
        "legend": [label for label, _ in renderer.legendSymbologyItems()],
    }
    layer.loadNamedStyle(path.removesuffix("tif") + "qml")  # only so does QGIS 3.22 read times
    return found | {"begins": layer.temporalProperties().fixedTemporalRange().begin().date().year()}


application = QgsApplication([], False)
application.initQgis()
print(json.dumps([describe(path) for path in sys.argv[1:]]))
