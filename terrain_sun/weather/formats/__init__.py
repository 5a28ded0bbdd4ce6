"""The files in which weather comes, one format to a module.

Every module here is found by ``records/load.py``; there is no list to edit. A file that none of
them recognises is read as a plain table. A module has three things:

``NAME``
    What messages and station.json call the format.
``recognises(head: str) -> bool``
    Whether a file that begins with this text, already decoded, is in the format. Be strict: no
    other format, and no plain table, may be claimed.
``read(file: WeatherFile) -> RawRecord``
    The stamps and readings as they were written, and what the format says of their position,
    clock and units. ``parsing/raw.py`` explains the fields. Fill values, order, gaps and the
    user's options are dealt with afterwards, and so is a ValueError or KeyError from a damaged
    file. Import pvlib inside the function, as every module is loaded for every weather file.

``file.from_frame`` makes the record from what a reader of pvlib returns (see ``bsrn.py``).
``file.from_table`` makes it from a delimited table, so that a whole module can be::

    from dataclasses import replace

    from terrain_sun.weather.parsing.file import WeatherFile
    from terrain_sun.weather.parsing.raw import RawRecord

    NAME = "Acme logger"


    def recognises(head: str) -> bool:
        return head.startswith("ACME LOG")


    def read(file: WeatherFile) -> RawRecord:
        table = file.table("T", "G")
        raw = file.from_table(table, time=["T"], radiation={"ghi": "G"}, unit="kJ/m2")
        return replace(raw, tz="UTC", usual_stamp="end")

Test it in tests/weather/formats/test_<module>.py: write ``WEEK`` of tests/weather/made_up.py in
the format, and give the file to ``assert_is_the_week`` from there.
"""
