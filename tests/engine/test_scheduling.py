"""Threads, and real dask scheduler and worker processes on loopback."""

import json
import pickle
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import dask.local
import dask.threaded
import numpy as np
import pytest
from distributed import Client

import terrain_sun as ts
from program import finish
from terrain_sun.engine import scheduling
from terrains import contents, hills, placed, plane, saved

DASK = str(Path(sys.executable).with_name("dask"))


@contextmanager
def cluster(folder):
    quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL, "cwd": folder}
    common = ["--host", "127.0.0.1", "--scheduler-file", folder / "scheduler.json"]
    common += ["--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    worker = [DASK, "worker", *common, "--nthreads", "1", "--no-nanny"]
    commands = [DASK, "scheduler", *common, "--port", "0"], worker, worker
    processes = [subprocess.Popen(command, **quiet) for command in commands]
    try:
        with Client(scheduler_file=folder / "scheduler.json", set_as_default=False) as client:
            client.wait_for_workers(2, timeout=120)
            yield client, processes[1:]
    finally:
        for process in processes:
            process.kill()
            process.wait()


def test_threads_a_cluster_and_a_killed_worker_give_the_same_bits(tmp_path):
    dem = saved(placed(hills(700, 900)), tmp_path / "dem.tif")
    ts.run(dem, tmp_path / "threads")

    def own_sky(sun):
        return 900 * sun.cos_zenith, 50.0

    small = placed(hills(40, 40))
    expected = ts.insolation(small, sky=own_sky).compute()
    with cluster(tmp_path) as (client, workers):
        address = client.scheduler.address
        finish("run", dem, "-o", tmp_path / "cluster", "--scheduler", address, "--chunk-size", 256)
        assert (
            json.loads((tmp_path / "cluster/run.json").read_text())["options"]["scheduler"]
            == address
        )

        def kill_one(progress):
            if progress.text == "Computing" and progress.done == 8:
                workers[0].kill()

        with Client(address):
            assert ts.insolation(small, sky=own_sky, chunk_size=16).compute().identical(expected)
            record = ts.run(dem, tmp_path / "killed", chunk_size=256, progress=kill_one)
        assert record["options"]["scheduler"] == address
        assert workers[0].wait(10) != 0
    for name in ("radiation_annual.tif", "radiation_monthly.tif"):
        files = {contents(tmp_path / run / name) for run in ("threads", "cluster", "killed")}
        assert len(files) == 1


def test_an_unreachable_scheduler_is_named(tmp_path, monkeypatch):
    monkeypatch.setattr(scheduling, "_PATIENCE", 1)
    with socket.socket() as ours:
        ours.bind(("127.0.0.1", 0))  # held, but not listening
        address = f"tcp://127.0.0.1:{ours.getsockname()[1]}"
        with pytest.raises(ts.OptionError, match=address):
            ts.run(plane(0, 0), tmp_path / "out", scheduler=address)
    assert not (tmp_path / "out").exists()


def test_a_huge_dem_stays_out_of_the_graph_and_out_of_memory(tmp_path):
    z = hills(300, 300)
    saved(placed(z), tmp_path / "patch.tif")
    (huge := tmp_path / "huge.vrt").write_text(
        """<VRTDataset rasterXSize="100000" rasterYSize="100000"><SRS>EPSG:3035</SRS>
        <GeoTransform>3800000, 10, 0, 3500000, 0, -10</GeoTransform>
        <VRTRasterBand dataType="Float32" band="1"><NoDataValue>nan</NoDataValue><SimpleSource>
        <SourceFilename relativeToVRT="1">patch.tif</SourceFilename><SourceBand>1</SourceBand>
        <SrcRect xOff="0" yOff="0" xSize="300" ySize="300"/>
        <DstRect xOff="50000" yOff="50000" xSize="300" ySize="300"/>
        </SimpleSource></VRTRasterBand></VRTDataset>"""
    )
    cube = ts.insolation(huge, "hourly", max_distance=3000).radiation
    assert cube.shape == (8760, 100_000, 100_000)
    assert len(pickle.dumps(cube.data)) < 5e6
    maps = ts.insolation(huge, max_distance=3000).radiation
    values = maps[0, 49_990:50_010, 49_990:50_010].values
    assert np.isnan(values[:10]).all()
    assert (values[10:, 10:] > 0).all()


@pytest.mark.parametrize("dasks_own", ["as it is", "gone", "changed"])
def test_threads_run_a_graph_with_or_without_dasks_inner_scheduler(monkeypatch, dasks_own):
    if dasks_own == "gone":
        monkeypatch.delattr(dask.local, "get_async")
    elif dasks_own == "changed":
        monkeypatch.setattr(dask.local, "get_async", lambda graph: None)
    events, keys = [], [("store", number) for number in range(5)]
    graph = {"shared": (str.upper, "stored")} | dict.fromkeys(keys, (events.append, "shared"))
    scheduling.Runner(2).run(graph, keys, lambda: events.append("finished"))
    assert events[0] == "STORED"
    assert sorted(events) == ["STORED"] * 5 + ["finished"] * 5
    with pytest.raises(ZeroDivisionError):
        scheduling.Runner(2).run({"bad": (divmod, 1, 0)}, ["bad"], lambda: None)
