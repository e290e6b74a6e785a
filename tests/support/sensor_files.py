"""One movement, written as each maker's program writes it. The headers follow real exports."""

import datetime
import zipfile

import numpy as np
import openpyxl

from reachbelt.recordings.grid import to_frames

G = 9.80665
SECONDS = 5.0
EPOCH = 1_700_000_000
PLAIN = (
    "time (s),accel x (m/s^2),accel y (m/s^2),accel z (m/s^2),"
    "gyro x (deg/s),gyro y (deg/s),gyro z (deg/s)"
)


def clock(rate, start=0.0, seconds=SECONDS):
    return start + np.arange(int((seconds - start) * rate + 1e-6) + 1) / rate


def motion(t, lean_deg=35.0):
    """Leaning forwards and a little sideways: gravity and acceleration in m/s², then deg/s."""
    phase = 2 * np.pi * t / SECONDS
    pitch = np.radians(lean_deg) * (1 - np.cos(phase)) / 2
    pitch_rate = np.radians(lean_deg) * np.pi / SECONDS * np.sin(phase)
    roll, roll_rate = 0.2 * pitch, 0.2 * pitch_rate
    up = np.column_stack([np.sin(roll), np.cos(roll) * np.cos(pitch), np.cos(roll) * np.sin(pitch)])
    gyro = np.column_stack([-pitch_rate, -roll_rate * np.sin(pitch), roll_rate * np.cos(pitch)])
    sway = np.column_stack([0.3 * np.sin(3 * phase), 0.5 * np.sin(4 * phase), 0.2 * np.sin(phase)])
    return G * up, G * up + sway, np.degrees(gyro)


def signals(t, lean_deg=35.0):
    return np.hstack(motion(t, lean_deg)[1:])


TWIN = to_frames(signals(clock(51.2)))


def assert_twin(frames, steps=3, axes=6):
    """Within `steps` milli-g and eighths of a degree a second of the movement itself."""
    assert abs(len(frames) - len(TWIN)) <= 4
    count = min(len(frames), len(TWIN))
    assert abs(frames[:count, :axes].astype(int) - TWIN[:count, :axes]).max() <= steps


def table(head, *columns, separator=",", end=""):
    """Each column is an array of numbers, with one or two dimensions, or a list of texts."""
    cells = []
    for column in columns:
        if isinstance(column, list):
            cells.append(column)
        else:
            cells += [[f"{v:.15g}" for v in part] for part in np.atleast_2d(column.T)]
    lines = (separator.join(row) + end for row in zip(*cells, strict=True))
    return head + "\n" + "\n".join(lines) + "\n"


def save(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def plain(path, rate=51.2, lean_deg=35.0, seconds=SECONDS):
    t = clock(rate, seconds=seconds)
    return save(path, table(PLAIN, t, signals(t, lean_deg)))


def workbook(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(path)
    return path


def zipped(path, files):
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, text in files.items():
            archive.writestr(name, text)
    return path


def dates(t, form="%Y-%m-%dT%H:%M:%S.%f", start=datetime.datetime(2024, 3, 1, 23, 59, 58)):
    return [(start + datetime.timedelta(seconds=s)).strftime(form) for s in t]


def consensys(folder):
    t = clock(102.4)
    _, accel, gyro = motion(t)
    groups = ("Accel_WR", "Accel_LN", "Gyro")
    names = ["Timestamp_Unix", *(f"{group}_{axis}" for group in groups for axis in "XYZ")]
    head = '"sep=\t"\n' + "".join(f"S_5F2A_{name}_CAL\t" for name in names)
    head += "\nms\t" + "m/(s^2)\t" * 6 + "deg/s\t" * 3
    text = table(head, (EPOCH + t) * 1e3, accel + 0.4, accel, gyro, separator="\t", end="\t")
    return save(folder / "Session1_Calibrated_SD.csv", text)


def shimmer_capture(folder):
    t = clock(51.2)
    values = signals(t)
    sensors = ("Low Noise Accelerometer", "Gyroscope")
    names = ["Timestamp", *(f"{sensor} {axis}" for sensor in sensors for axis in "XYZ")]
    units = ["mSecs", *["m/(sec^2)*"] * 3, *["deg/sec*"] * 3]
    rows = ["Shimmer," * 14, "".join(f"{name},{name}," for name in names), "RAW,CAL," * 7]
    rows.append("".join(f"no units,{unit}," for unit in units))
    columns = [(t * 32768 + 60000) % 65536, t * 1e3 + 1831.05]
    for value in values.T:
        columns += [np.rint(2048 + 83 * value), value]
    return save(folder / "capture.csv", table("\n".join(rows), *columns, end=","))


def ucd(folder):
    _, accel, gyro = motion(clock(51.2))
    names = [f"{kind} {axis}" for kind in ("Gyro", "Accel") for axis in "XYZ"] + ["Accel Magnitude"]
    lumbar = np.column_stack([gyro, accel, np.linalg.norm(accel, axis=1)])
    shank = lumbar * [2, 2, 2, -1, 1, -1, 1]
    rows = [["Left Shank"] * 7 + ["Lumbar"] * 7, names * 2, *np.hstack([shank, lumbar]).tolist()]
    return workbook(folder / "reach.xlsx", Sheet1=rows)


def movella_dot(folder):
    t = clock(60, start=-1 / 60)
    values = signals(t)
    values[0] = 0
    head = "sep=,\nDeviceTag:,Back\nFirmwareVersion:,2.0.0\nOutputRate:,60Hz\n"
    head += "© Movella Technologies B. V.\n\nPacketCounter,SampleTimeFine,Euler_X,Euler_Y,Euler_Z,"
    head += "Acc_X,Acc_Y,Acc_Z,Gyr_X,Gyr_Y,Gyr_Z"
    stamps = np.rint(2**32 + (t - 2) * 1e6) % 2**32
    text = table(head, np.arange(len(t)), stamps, values[:, :3] * 9, values, separator=", ")
    return save(folder / "Back_D422CD000001_20240301_101500.csv", text)


def xsens_mt(folder):
    t = np.delete(clock(100), [200, 201, 202])
    _, accel, gyro = motion(t)
    head = "// Start Time: Unknown\n// Update Rate: 100.0Hz\n// Filter Profile: human (46.1)\n"
    head += "PacketCounter\tSampleTimeFine\tUTC_Nano\tAcc_X\tAcc_Y\tAcc_Z\tGyr_X\tGyr_Y\tGyr_Z"
    counts = [f"{(65400 + round(100 * s)) % 65536:05d}" for s in t]
    blank = [""] * len(t)
    text = table(head, counts, blank, blank, accel, np.radians(gyro), separator="\t")
    return save(folder / "MT_01200001_000-000_00B40001.txt", text)


def xsens_mt_ticks(folder):
    t = clock(100)
    _, accel, gyro = motion(t)
    head = "// General information:\n//  MT Manager version: 2019.2\n"
    head += "PacketCounter;SampleTimeFine;Acc_X;Acc_Y;Acc_Z;FreeAcc_X;FreeAcc_Y;FreeAcc_Z;"
    head += "Gyr_X;Gyr_Y;Gyr_Z"
    columns = (np.arange(len(t)), np.rint(7e5 + t * 1e4), accel, accel * 0.01, np.radians(gyro))
    return save(folder / "MT.txt", table(head, *columns, separator=";"))


def x_imu3(folder):
    t = clock(400)
    gravity, accel, gyro = motion(t)
    names = [f"Gyroscope {a} (deg/s)" for a in "XYZ"] + [f"Accelerometer {a} (g)" for a in "XYZ"]
    stamps, device = np.rint(392e6 + t * 1e6), folder / "Logged" / "x-IMU3 0001 (USB)"
    head = ",".join(["Timestamp (us)", *names])
    save(device / "Inertial.csv", table(head, stamps, gyro, accel / G))
    head = "Timestamp (us),X Axis (g),Y Axis (g),Z Axis (g)"
    save(device / "HighGAccelerometer.csv", table(head, stamps, accel / G + 0.1))
    save(device / "LinearAcceleration.csv", table(head, stamps, (accel - gravity) / G))
    return folder / "Logged"


def metawear(folder):
    """The gyroscope starts earlier, and each file's elapsed time starts at zero."""
    stem = "Back_MetaWear_2024-03-01T10.15.00.120_C42732BE0001"
    for name, rate, start, unit, scale, part in (
        ("Gyroscope", 100, -0.4, "deg/s", 1, 2),
        ("Accelerometer", 50, 0, "g", G, 1),
    ):
        t = clock(rate, start)
        head = "epoch (ms),time (01:00),elapsed (s)," + ",".join(
            f"{a}-axis ({unit})" for a in "xyz"
        )
        text = table(head, np.rint((EPOCH + t) * 1e3), dates(t), t - start, motion(t)[part] / scale)
        path = save(folder / f"{stem}_{name}_{rate}.000Hz_1.4.4.csv", text)
        save(folder / path.name.replace("10.15.00", "10.19.30"), head + "\n1,,0,0,0,0\n")
    return path


def phyphox_files():
    files = {"meta/time.csv": '"event";"experiment time"\n"START";0,0E0\n'}
    for file, name, unit, rate in (
        ("Accelerometer", "Acceleration", "m/s^2", 203),
        ("Gyroscope", "Gyroscope", "rad/s", 99),
        ("Linear Acceleration", "Linear Acceleration", "m/s^2", 99),
    ):
        t = clock(rate)
        gravity, accel, gyro = motion(t)
        values = {"A": accel, "G": np.radians(gyro), "L": accel - gravity}[name[0]]
        head = '"Time (s)";' + ";".join(f'"{name} {axis} ({unit})"' for axis in "xyz")
        files[f"{file}.csv"] = table(head, t + 0.03, values, separator=";").replace(".", ",")
    return files


def phyphox_zip(folder):
    return zipped(folder / "My experiment 2024-03-01 10-15-00.zip", phyphox_files())


def phyphox_gyroscope_file(folder):
    for name, text in phyphox_files().items():
        save(folder / name, text)
    return folder / "Gyroscope.csv"


def phyphox_workbook(folder):
    sheets = {"Metadata Device": [("property", "value"), ("version", "1.1.11")]}
    for name, unit, rate, scale, part in (
        ("Accelerometer", "m/s^2", 100, 1, 1),
        ("Gyroscope", "rad/s", 50, np.pi / 180, 2),
    ):
        t = clock(rate)
        rows = np.column_stack([t, motion(t)[part] * scale]).tolist()
        sheets[name] = [("Time (s)", *(f"{axis} ({unit})" for axis in "XYZ")), *rows]
    return workbook(folder / "experiment.xlsx", **sheets)


def sensor_logger_files(platform, standardised=False):
    t = clock(100)
    gravity, accel, gyro = motion(t)
    sign = -1 if platform == "ios" and not standardised else 1
    parts = {"Accelerometer": sign * (accel - gravity), "Gravity": sign * gravity}
    parts |= {"Gyroscope": np.radians(gyro), "WatchAccelerometer": accel[:, ::-1]}
    if platform == "android":
        parts["TotalAcceleration"] = accel
    stamps = [str(EPOCH * 10**9 + round(s * 1e9)) for s in t]
    files = {
        f"{name}.csv": table("time,seconds_elapsed,z,y,x", stamps, t + 0.04, values[:, ::-1])
        for name, values in parts.items()
    }
    metadata = f"version,platform,standardisation\n3,{platform},{str(standardised).lower()}"
    return {**files, "Metadata.csv": metadata, "Annotation.csv": ""}


def sensor_logger_android(folder):
    files = {f"2024-03-01/{name}": text for name, text in sensor_logger_files("android").items()}
    return zipped(folder / "export.zip", {**files, "__MACOSX/2024-03-01/._Gyroscope.csv": "\0\5"})


def sensor_logger_iphone(folder):
    for name, text in sensor_logger_files("ios").items():
        save(folder / name, text)
    return folder / "Accelerometer.csv"


def sensor_logger_standardised(folder):
    return zipped(folder / "export.zip", sensor_logger_files("ios", standardised=True))


def named(*forms, axes="XYZ"):
    """Each form with x, y and z in turn, as part of a header."""
    return ",".join(form.format(axis) for form in forms for axis in axes)


def sensor_logger_headphones(folder):
    t = clock(50)
    gravity, accel, gyro = motion(t)
    head = "seconds_elapsed," + named("rotationRate{}", "gravity{}", "acceleration{}")
    columns = (t, np.radians(gyro), -gravity / G, (gravity - accel) / G)
    return save(folder / "Headphone.csv", table(head, *columns))


def sensor_logger_merged(folder):
    """Its user has joined three files, and named their columns."""
    t = clock(100, start=0.001)
    gravity, accel, gyro = motion(t)
    head = "time,seconds_elapsed," + named("accelerometer_{}", "gravity_{}", "gyroscope_{}")
    columns = (np.rint((EPOCH + t) * 1e3), t, accel - gravity, gravity, np.radians(gyro))
    return save(folder / "trial.csv", table(head, *columns))


def sensorlog(folder):
    """The compass has a clock of its own, and comes first."""
    t = clock(50)
    gravity, accel, gyro = motion(t)
    head = "loggingTime(txt),locationHeadingTimestamp_since1970(s),"
    head += named("locationHeading{}(µT)") + ",accelerometerTimestamp_sinceReboot(s),"
    head += named("accelerometerAcceleration{}(G)") + ",gyroTimestamp_sinceReboot(s),"
    head += named("gyroRotation{}(rad/s)") + ",motionTimestamp_sinceReboot(s),"
    head += named("motionUserAcceleration{}(G)", "motionGravity{}(G)")
    raw = (t + 9000, -accel / G, t + 9000, np.radians(gyro))
    fused = (t + 9000, (gravity - accel) / G, -gravity / G)
    return save(folder / "log.csv", table(head, dates(t), EPOCH + 2 * t, accel * 4, *raw, *fused))


def sensorlog_motion_only(folder):
    """The raw sensors were switched off, and left their columns empty or at zero."""
    t = clock(50)
    gravity, accel, gyro = motion(t)
    head = named("accelerometerAcceleration{}(G)", "gyroRotation{}(rad/s)")
    head += ",motionTimestamp_sinceReboot(s),"
    head += named(
        "motionRotationRate{}(rad/s)", "motionUserAcceleration{}(G)", "motionGravity{}(G)"
    )
    fused = (t + 9000, np.radians(gyro), (gravity - accel) / G, -gravity / G)
    return save(folder / "log.csv", table(head, *[[""] * len(t)] * 3, 0 * gyro, *fused))


def core_motion_names_on_android(folder):
    t = clock(50)
    gravity, accel, gyro = motion(t)
    head = "timestamp," + named("userAccel{}", "gravity{}", "gyro{}")
    return save(folder / "motion.csv", table(head, t, accel - gravity, gravity, np.radians(gyro)))


def core_motion(folder):
    t = clock(50)
    gravity, accel, gyro = motion(t)
    head = "timestamp," + named("gravity.{}", "rotationRate.{}", "userAcceleration.{}", axes="xyz")
    columns = (t + 800, -gravity / G, np.radians(gyro), (gravity - accel) / G)
    return save(folder / "motion.csv", table(head, *columns))


def physics_toolbox(folder):
    """Three sensors report in turn, and each row repeats the other two."""
    t = clock(100)
    gravity, accel, gyro = (np.repeat(part, 3, axis=0) for part in motion(t))
    head = "\ntime," + named("gF{}", "a{}", "w{}", axes="xyz")
    stamps = (t[:, None] + [0, 0.0004, 0.0009]).ravel()
    text = table(head, stamps, accel / G, accel - gravity, np.radians(gyro))
    return save(folder / "sensor.csv", text.replace(",", ";").replace(".", ",").replace("-", "−"))


def physics_toolbox_iphone(folder):
    """Three rows in every ten are stamped late."""
    t = clock(100)
    _, accel, gyro = motion(t)
    late = t + np.resize([0, 0, 0, 0, 0.03, 0.02, 0.01, 0, 0, 0], len(t))
    head = "time," + named("gF{}", axes="xyz") + ",gFTotal,wx,wy,wz"
    text = table(head, dates(late), -accel / G, np.linalg.norm(accel, axis=1) / G, np.radians(gyro))
    return save(folder / "sensor.csv", text)


def apdm(folder):
    """A sensor's number stands over its accelerometer, and its label over its gyroscope."""
    t = clock(128)
    _, accel, gyro = motion(t)
    head = "Format=7,101,,,Chest,,,,,,,,102,,,Lumbar,,,,,,,\nTime"
    head += ",Accelerometer,,,Gyroscope,,,Barometer,Orientation,,," * 2
    head += "\n" + ",X,Y,Z,X,Y,Z,,S,X,Y,Z" * 2
    rest = np.ones((len(t), 5))
    stamps = [str(round((EPOCH + s) * 1e6)) for s in t]
    columns = (stamps, -accel, 0 * gyro, rest, accel, np.radians(gyro), rest)
    return save(folder / "trial.csv", table(head, *columns))


def apdm_with_paths(folder):
    t = clock(128)
    _, accel, gyro = motion(t)
    forms = [
        f"{s}/{q}/{{}}" for s in ("Foot", "Lumbar") for q in ("Acceleration", "Angular Velocity")
    ]
    head = f"Test Name:,Reach\nSample Rate:,128,Hz\nTime,{named(*forms)}\ns"
    head += (",m/s^2" * 3 + ",rad/s" * 3) * 2
    return save(folder / "trial.csv", table(head, t, -accel, 0 * gyro, accel, np.radians(gyro)))


def delsys_emgworks(folder):
    """Each channel has a clock, the muscle's is faster, and all begin with zeros."""
    t = clock(148.148, start=-80 / 148.148)
    values = signals(t) / [G, G, G, 1, 1, 1]
    values[:80] = 0
    names = ["EMG 1", *named("ACC.{} 1", "GYRO.{} 1").split(",")]
    head = ",".join(f'X[s],"Avanti sensor 1: {name}"' for name in names)
    columns = [part for value in values.T for part in (t - t[0], value)]
    return save(folder / "run.csv", table(head, (t - t[0]) / 8.5, 0 * t, *columns))


def delsys_discover(folder):
    """The rate stands under the titles, and the slow channels end early."""
    t = clock(74.0741)
    head = "Application:, Trigno Discover (1.6.4)\nCollection Length (seconds):, 5\n"
    head += "Avanti Sensor 1 (1), , , , , , \nsensor mode: 55, , , , , , \nEMG 1 (mV),"
    head += named(" ACC {} (G)", " GYRO {} (deg/s)") + "\n1259.2593 Hz" + ", 74.0741 Hz" * 6
    text = table(head, 0 * t, signals(t) / [G, G, G, 1, 1, 1])
    return save(folder / "trial.csv", text + "0.01, , , , , , \n0.02\n" * 300)


def witmotion(folder):
    """Stamps jitter and stall as over Bluetooth, and T is the temperature."""
    t = clock(200)
    rows = np.arange(len(t))
    arrival = np.where(rows % 60 < 8, (rows // 60 * 60 + 8) / 200, t + rows % 2 / 1000)
    head = "StartTime: 2024-03-01 10:15:00.218\naddress,Time(s),"
    head += named("a{}(g)", "w{}(deg/s)", axes="xyz") + ",T(°)"
    stamps = [stamp[:-3] for stamp in dates(arrival, "%H:%M:%S.%f")]
    text = table(head, ["0x50"] * len(t), stamps, signals(t) / [G, G, G, 1, 1, 1], 28 + t / 100)
    return save(folder / "200hz.txt", text.replace(",", "\t"))


def witmotion_in_chinese(folder):
    """The chip's milliseconds have no leading zeros."""
    t = clock(100)
    head = "时间,设备名称,片上时间()," + named("加速度{}(g)", "角速度{}(°/s)")
    chip = [f"2015-1-1 0:0:{round(s * 1000) // 1000}:{round(s * 1000) % 1000}" for s in t]
    columns = (dates(t // 1), ["WT1"] * len(t), chip, signals(t) / [G, G, G, 1, 1, 1])
    return save(folder / "data.csv", table(head, *columns))


ACTIGRAPH = (
    "------------ Data File Created By ActiGraph GT3X+ ActiLife v6.13.3 date format M/d/yyyy at "
    "80 Hz  Filter Normal -----------\nStart Time 18:40:00\nEpoch Period (hh:mm:ss) 00:00:00\n"
    "Current Battery Voltage: 4.18     Mode = 12\n--------------------"
)


def actigraph(folder):
    head = f"{ACTIGRAPH}\n" + named("Accelerometer {}", "Gyroscope {}")
    return save(folder / "IMU.csv", table(head, signals(clock(80)) / [G, G, G, 1, 1, 1]))


def actigraph_without_titles(folder):
    return save(folder / "RAW.csv", table(ACTIGRAPH, motion(clock(80))[1] / G))


def geneactiv(folder):
    t = clock(50)
    head = "Device Type,GENEActiv   \nMeasurement Frequency,50.0 Hz\nSubject Notes," + "\0" * 200
    head += "\n" * 40 + "Sensor type,MEMS accelerometer x-axis\nRange,-8 to 8\nUnits,g"
    stamps = [stamp[:-3] for stamp in dates(t, "%Y-%m-%d %H:%M:%S:%f")]
    return save(folder / "back.csv", table(head, stamps, motion(t)[1] / G, np.ones((len(t), 3))))


def xsens_mt_spaces(folder):
    """Each space ends a cell, and five cells are empty."""
    t = clock(100)
    _, accel, gyro = motion(t)
    head = "// Update Rate: 100.0Hz\nPacketCounter,SampleTimeFine,Year,Month,Day,Second,"
    head += named("Acc_{}", "Gyr_{}", *(f"Mat[{{}}][{n}]" for n in "12"), axes="XYZ")
    columns = (np.arange(len(t)), *[[""] * len(t)] * 5, accel, np.radians(gyro))
    return save(folder / "MT.txt", table(head, *columns, accel / G, accel / G).replace(",", " "))


def reachbelt(folder):
    return plain(folder / "a.csv")


# Each writer, and the format that its file must be known as.
FAMILIES = {
    write: name
    for name, writers in {
        "reachbelt": [reachbelt],
        "Shimmer": [consensys, shimmer_capture],
        "UCD workbook": [ucd],
        "Movella DOT": [movella_dot],
        "Xsens MT": [xsens_mt, xsens_mt_ticks, xsens_mt_spaces],
        "x-io": [x_imu3],
        "MetaWear": [metawear],
        "phyphox": [phyphox_zip, phyphox_gyroscope_file],
        "Sensor Logger": [
            *(sensor_logger_android, sensor_logger_iphone, sensor_logger_standardised),
            *(sensor_logger_headphones, sensor_logger_merged),
        ],
        "SensorLog": [sensorlog, sensorlog_motion_only],
        "Core Motion": [core_motion, core_motion_names_on_android],
        "Physics Toolbox": [physics_toolbox, physics_toolbox_iphone],
        "APDM": [apdm, apdm_with_paths],
        "Delsys EMGworks": [delsys_emgworks],
        "Delsys Trigno Discover": [delsys_discover],
        "WitMotion": [witmotion, witmotion_in_chinese],
        "ActiGraph": [actigraph, actigraph_without_titles],
        "GENEActiv": [geneactiv],
        "": [phyphox_workbook],
    }.items()
    for write in writers
}
WITHOUT_GYRO = (actigraph_without_titles, geneactiv)
