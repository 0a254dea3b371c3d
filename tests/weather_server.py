"""A stand-in for PVGIS, NASA POWER and Open-Meteo on this machine, with a made-up sky in each one's layout.

    with weather_server() as server:
        sizing.weather(-12.5, 130.9, path, url=server.url)

Replies put into `server.replies` are sent first, in turn. `server.requests` has the path and query of each request.
"""

import json
import threading
from contextlib import contextmanager
from functools import cache
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from typing import NamedTuple
from urllib.parse import parse_qsl, urlsplit

import numpy as np
import pandas as pd
import pvlib


class Reply(NamedTuple):
    body: bytes = b""
    status: int = 200
    sent: int | None = None
    """The connection closes after so many bytes, though the header promised all."""
    silent: bool = False
    """Nothing is sent until the server stops."""


def error(status, /, **fields):
    return Reply(json.dumps(fields).encode(), status)


@cache
def sky(latitude, longitude, first, last, minutes):
    """Rows of the UTC hour, GHI, DNI, DHI and wind, under a clear sky at so many minutes past the hour."""
    hours = pd.date_range(f"{first}-01-01", f"{last}-12-31 23:00", freq="h", tz="UTC")
    sun = pvlib.solarposition.get_solarposition(hours + pd.Timedelta(minutes=minutes), latitude, longitude)
    up = np.maximum(np.cos(np.radians(sun["apparent_zenith"].to_numpy())), 0)
    dni = (900 * np.exp(-0.18 / np.maximum(up, 1e-3))).round(1)
    dhi = (140 * up).round(1)
    return list(zip(hours, (dni * up + dhi).round(1), dni, dhi, 2 + hours.hour % 3, strict=True))


def _pvgis_site(query):
    site = float(query["lat"]), float(query["lon"])
    labels = ("Latitude (decimal degrees)", "Longitude (decimal degrees)", "Elevation (m)")
    return site, [f"{label}:\t{value:.3f}" for label, value in zip(labels, (*site, 40), strict=True)]


def pvgis_tmy(query):
    site, lines = _pvgis_site(query)
    lines += ["Irradiance Time Offset (h): 0.5", "month,year", *(f"{m},{2007 + m % 2 * 4}" for m in range(1, 13))]
    lines.append("time(UTC),T2m,RH,G(h),Gb(n),Gd(h),WS10m")
    lines += [
        f"{2007 + t.month % 2 * 4}{t:%m%d:%H%M},20,60,{g},{b},{d},{w}" for t, g, b, d, w in sky(*site, 2023, 2023, 30)
    ]
    return [*lines, "", "T2m: air temperature"]


def pvgis_years(query):
    site, lines = _pvgis_site(query)
    lines += ["Radiation database:\tMADE-UP", "", "", "Slope: 0 deg. ", "Azimuth: 0 deg. "]
    lines.append("time,Gb(i),Gd(i),Gr(i),H_sun,T2m,WS10m,Int")
    rows = sky(*site, query["startyear"], query["endyear"], 10)
    lines += [f"{t:%Y%m%d:%H}10,{g - d:.1f},{d},0.0,0.0,20,{w},0.0" for t, g, _, d, w in rows]
    return [*lines, "", "T2m: air temperature"]


def nasa_power(query):
    site = float(query["latitude"]), float(query["longitude"])
    lines = ["-BEGIN HEADER-", "NASA/POWER Hourly Data", f"Dates: {query['start']} through {query['end']} in UTC"]
    lines += [f"Location: Latitude  {site[0]}   Longitude {site[1]}", "ALLSKY_SFC_SW_DWN     Irradiance (Wh/m^2)"]
    lines += ["-END HEADER-", "YEAR,MO,DY,HR,ALLSKY_SFC_SW_DWN,ALLSKY_SFC_SW_DIFF,T2M,WS10M"]
    rows = sky(*site, query["start"][:4], query["end"][:4], 30)
    return lines + [f"{t.year},{t.month},{t.day},{t.hour},{g},{d},20,{w}" for t, g, _, d, w in rows]


def open_meteo(query):
    site = float(query["latitude"]), float(query["longitude"])
    lines = ["latitude,longitude,elevation,utc_offset_seconds,timezone", f"{site[0]},{site[1]},40,0,GMT", ""]
    light = [f"{name} (W/m\u00b2)" for name in ("shortwave_radiation", "direct_normal_irradiance", "diffuse_radiation")]
    lines.append(",".join(["time", *light, "temperature_2m (\u00b0C)", "wind_speed_10m (m/s)"]))
    rows = sky(*site, query["start_date"][:4], query["end_date"][:4], -30)
    return lines + [f"{t:%Y-%m-%dT%H:%M},{g},{b},{d},20,{w}" for t, g, b, d, w in rows]


TOOLS = {"tmy": pvgis_tmy, "seriescalc": pvgis_years, "point": nasa_power, "archive": open_meteo}


def made_up(path, query):
    tool = TOOLS.get(path.rpartition("/")[2])
    return Reply("\r\n".join([*tool(query), ""]).encode()) if tool else Reply(b"<html>Not found</html>", 404)


class _Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        server = self.server
        address = urlsplit(self.path)
        query = dict(parse_qsl(address.query))
        server.requests.append((address.path, query))
        reply = server.replies.pop(0) if server.replies else made_up(address.path, query)
        if reply.silent:
            server.stopping.wait()
            return
        self.send_response(reply.status)
        self.send_header("Content-Length", str(len(reply.body)))
        self.end_headers()
        self.wfile.write(reply.body[: reply.sent])

    def log_message(self, *arguments):
        """The tests' output stays clean."""


@contextmanager
def weather_server():
    with ThreadingHTTPServer(("127.0.0.1", 0), _Handler) as server:
        server.url = f"http://127.0.0.1:{server.server_port}"
        server.replies = []
        server.requests = []
        server.stopping = threading.Event()
        thread = threading.Thread(target=server.serve_forever, args=(0.01,))
        thread.start()
        try:
            yield server
        finally:
            server.stopping.set()
            server.shutdown()
            thread.join()
