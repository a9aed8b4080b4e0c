"""A column that limits the plan is understood, in any of its wordings, or refused."""

import pytest

from routeyard_core.errors import InputError
from tests.formats.tables.samples import ON_THE_GLOBE, faults, in_town, lines_offered, read

ORDER = "K1;Café Sol;48.85;2.35;120;1,5;08:00;12:00;10;2027-01-06"
VEHICLE = "Sprinter;3;900;9;07:00;16:00;45;25"
LISTS = {
    "English": (
        "orders", "OrderID;customerName;dropoffLat;dropoffLng;order_wt;cubeM3;TWStart;"
        "latestArrival;unloadMinutes;requested_delivery_date",
        "fleet", "vehicle_type;num_vehicles;max_capacity_kg;maxVolumeM3;TW_START;shiftEndTime;"
        "avg_speed_kmh;maxStops",
    ),
    "Spanish": (
        "pedidos", "Nº de pedido;Cliente;Latitud;Longitud;Peso (kg);Volumen (m3);Hora inicio;"
        "Hora fin;Tiempo de servicio (min);Fecha de entrega",
        "vehículos", "Tipo;Cantidad;Carga máxima (kg);Volumen máximo;Inicio de turno;Fin de turno;"
        "Velocidad media;Máx. paradas",
    ),
    "French": (
        "commandes", "N° commande;Nom du client;Latitude;Longitude;Poids (kg);Volume (m³);"
        "Heure de début;Heure de fin;Durée de déchargement;Date de livraison",
        "véhicules", "Véhicule;Nombre;Charge utile (kg);Volume max;Heure de départ;Heure de fin;"
        "Vitesse (km/h);Arrêts max",
    ),
    "German": (
        "Aufträge", "Auftragsnummer;Kundenname;Breitengrad;Längengrad;Bruttogewicht in kg;Volumen;"
        "Zeitfenster von;Zeitfenster bis;Entladezeit;Lieferdatum",
        "Fahrzeuge", "Fahrzeugtyp;Anzahl;Nutzlast (kg);Ladevolumen (m3);Schichtbeginn;Schichtende;"
        "Geschwindigkeit;Max. Stopps",
    ),
    "Portuguese": (
        "entregas", "Código;Nome do cliente;Latitude;Longitude;Peso_kg;Cubagem;Início da janela;"
        "Fim da janela;Tempo de atendimento (minutos);Data de entrega",
        "frota", "Veículo;Quantidade;Capacidade (kg);Capacidade (m3);Início da jornada;"
        "Fim da jornada;Velocidade;Máximo de entregas",
    ),
    "Dutch": (
        "bestellingen", "Ordernummer;Klantnaam;Breedtegraad;Lengtegraad;Gewicht;Volume;Van;Tot;"
        "Lostijd;Leverdatum",
        "voertuigen", "Voertuig;Aantal;Laadvermogen (kg);Inhoud (m3);Begintijd;Eindtijd;Snelheid;"
        "Max aantal stops",
    ),
}  # fmt: skip


@pytest.mark.parametrize("language", LISTS)
def test_the_same_list_in_each_language(language):
    orders, order_header, fleet, fleet_header = LISTS[language]
    files = {"orders": None, "vehicles": None, "depots": ON_THE_GLOBE["depots"]}
    files |= {orders: f"{order_header}\n{ORDER}\n", fleet: f"{fleet_header}\n{VEHICLE}\n"}
    problem = read(**files)
    [order], [van] = problem.orders, problem.vehicles
    assert (order.id, list(order.info.values())) == ("K1", ["Café Sol"])
    assert (order.demand, order.dimensions, order.service_time) == (120, {"m3": 1.5}, 10)
    assert (order.windows, order.days, problem.locations[1].lon) == (((480, 720),), (1,), 2.35)
    assert (van.id, van.count, van.capacity, van.dimensions) == ("Sprinter", 3, 900, {"m3": 9})
    assert (van.shift, van.speed, van.max_stops) == ((420, 960), 45, 25)


@pytest.mark.parametrize(
    ("header", "cell", "field", "value"),
    [
        ("Weight", "12 kg", "demand", 12),
        ("nb_colis", "4", "demand", 4),
        ("packageWeightKg", "4", "demand", 4),
        ("Order size (pallets)", "4", "demand", 4),
        ("ProductType;order_wt", "Frozen;4", "demand", {"Frozen": 4}),
        ("ProductType", "Frozen", "info", {"ProductType": "Frozen"}),
        ("service_time_sec", "300", "service_time", 5),
        ("Standzeit (Std)", "0,5", "service_time", 30),
        ("Horario de entrega", "9-12", "windows", ((540, 720),)),
        ("Öffnungszeiten", "9-12", "windows", ((540, 720),)),
        ("Tijdvenster", "9-12", "windows", ((540, 720),)),
        ("Créneau", "9h-12h", "windows", ((540, 720),)),
        ("tw_min;tw_max", "09:00;12:00", "windows", ((540, 720),)),
        ("Desde 1;Hasta 1;Desde 2;Hasta 2", "9;12;15;18", "windows", ((540, 720), (900, 1080))),
        ("Hora límite", "12:00", "windows", ((0, 720),)),
        ("Order date;Delivery date", "2027-01-02;2027-01-06", "info", {"Order date": "2027-01-02"}),
        ("created_at;Price", "2027-01-02 10:00;9.99", "demand", 0),
        ("Tag;Ship to", "fragile;1 High St", "info", {"Tag": "fragile", "Ship to": "1 High St"}),
        ("Type", "Delivery", "info", {"Type": "Delivery"}),
        ("Returns", "0", "info", {"Returns": "0"}),
        ("Info", "Ring twice", "info", {"Info": "Ring twice"}),
        ("Phone;Phone", "+33 1;007", "info", {"Phone": "+33 1", "Phone (2)": "007"}),
    ],
)
def test_a_column_of_orders(header, cell, field, value):
    assert getattr(read(**in_town(header, cell)).orders[0], field) == value


@pytest.mark.parametrize(
    ("header", "cell", "cause"),
    [
        ("Unit weight", "3", "a load"),
        ("Chargeable weight", "3", "a load"),
        ("Frachtgewicht", "3", "a load"),
        ("weight_value", "3", "a load"),
        ("latest_eta", "10:30", "a time of day"),
        ("Waga", "3 kg", "a load"),
        ("Waga", "3", "no column was understood as demand"),
        ("Godziny", "08:00-12:00", "hours"),
        ("Appointment", "10:30", "a time of day"),
        ("Waiting time", "5", "a time"),
        ("Required equipment", "crane", "who may serve it"),
        ("Delivery type", "Pick-up", "pickup"),
        ("Returns", "yes", "pickup"),
        ("Return number", "4711", "pickup"),
        ("Pickup time", "10:30", "pickup"),
        ("Pickup address", "1 High St", "Addresses are not looked up"),
        ("Pickup window", "09:00-10:00", "no column such as"),
        ("Frequency", "weekly", "a limit"),
        ("Closed on", "Mon", "days"),
        ("Godziny", "9-12", "hours"),
        ("Order amount", "19.99", "money"),
    ],
)
def test_a_column_that_may_limit_the_plan_is_refused_until_settings_decide(header, cell, cause):
    [fault] = faults(**in_town(header, cell))
    assert cause in fault
    line = next(line for line in lines_offered(fault) if '= "info"' in line)
    assert read(toml=line, **in_town(header, cell)).orders[0].info == {header: cell}


@pytest.mark.parametrize("column", ["Max height,3", "Gross weight,3500"])
def test_a_limit_of_vehicles_that_cannot_be_kept_is_refused(column):
    header, cell = column.split(",")
    [fault] = faults(vehicles=f"id,capacity,{header}\nvan,10,{cell}\n")
    assert fault.startswith(f'vehicles.csv, row 1, "{header}"')


def test_loads_in_a_language_that_we_lack_are_not_left_unlimited():
    found = faults(orders="id,x,y,Waga\nA,1,2,3\n", vehicles="id,Ładowność\nvan,9\n")
    assert [fault.partition(",")[0] for fault in found] == ["orders.csv", "vehicles.csv"]


def test_weight_or_quantity_against_a_capacity_with_no_unit():
    problem = read(**in_town("Qty;Weight", "2;700", "5;600"))
    assert [order.demand for order in problem.orders] == [700, 600]
    files = in_town("Qty;Weight", "800;700", "500;600")
    lines = lines_offered(faults(**files)[0])
    assert [read(toml=line, **files).orders[0].demand for line in lines] == [700, 800]


@pytest.mark.parametrize(
    ("table", "fleet"),
    [
        ("Type,No\nvan,4\nlorry,2", [("van", 4), ("lorry", 2)]),
        ("Vehicle,Number\nvan,5", [("van", 5)]),
        ("Tipo,Número\nfurgón,3", [("furgón", 3)]),
        ("Number,Type\n1,van\n2,van", [("1", 1), ("2", 1)]),
        ("Number,Type\n4711,van\n4712,lorry", [("4711", 1), ("4712", 1)]),
        ("Nº de vehículos,Capacidad\n3,9", [("2", 3)]),
        ("Type,Fleet size,Fuel capacity,Standplaats\nvan,3,80,Leeds", [("van", 3)]),
        ("Nombre,Cantidad\nfurgón,3", [("furgón", 3)]),
    ],
)
def test_a_number_is_a_count_or_an_id(table, fleet):
    assert [(van.id, van.count) for van in read(vehicles=f"{table}\n").vehicles] == fleet


def test_a_number_that_could_be_either_is_refused():
    assert "how many" in faults(vehicles="Type,Number\nvan,1\nlorry,2\n")[0]
    files = {"orders": "id,x,y,kg\nA,1,2,3\n", "vehicles": "Type,Units,kg\nvan,4,900\n"}
    assert read(toml=lines_offered(faults(**files)[0])[0], **files).vehicles[0].count == 4


def test_start_and_end_in_hours_are_a_shift():
    files = ON_THE_GLOBE | {"vehicles": "id,speed,Start,End\nvan,40,8,17\n"}
    assert read(**files).vehicles[0].shift == (480, 1020)


def test_cells_may_have_units_of_their_own():
    orders = read(**in_town("Weight", "900 kg", "0.5 t")).orders
    assert [order.demand for order in orders] == [900, 500]


def test_one_customer_may_have_several_orders():
    orders = read(orders="Customer,x,y,qty\nInn,1,2,3\nInn,1,2,4\n").orders
    assert [(order.id, order.info["Customer"]) for order in orders] == [("2", "Inn"), ("3", "Inn")]


@pytest.mark.parametrize(
    "columns",
    [
        'Coordinates\nA,"48.85, -2.35"',
        "GPS\nA,POINT (-2.35 48.85)",
        'lon_lat\nA,"(-2.35, 48.85)"',
        "lat,lon\nA,48°51'N,2.35° W",
    ],
)
def test_positions(columns):
    place = read(**ON_THE_GLOBE | {"orders": f"id,{columns}\n"}).locations[1]
    assert (place.lat, place.lon) == pytest.approx((48.85, -2.35))


def test_orders_take_their_place_and_hours_from_a_table_of_stores():
    files = {"orders": "order_id,store_id,order_wt\n1,S1,5\n2,S1,6\n"}
    files["stores"] = "store_id,lat,lon,Opening hours,Address\nS1,48.85,2.35,9-12,1 High St\n"
    order = read(**ON_THE_GLOBE | files).orders[1]
    assert (order.location, order.windows, order.info) == (
        "S1",
        ((540, 720),),
        {"Address": "1 High St"},
    )


def test_assigned_depots():
    problem = read(
        orders="store_id,x,y,assigned_depot\nA,1,2,East\nB,1,2,West\n",
        vehicles="vehicle_id,assigned_depot\nv,West\nw,East\n",
        depots="id,x,y\nEast,0,0\nWest,9,9\n",
    )
    assert [order.vehicles for order in problem.orders] == [("w",), ("v",)]
    assert (problem.vehicles[0].start, problem.vehicles[0].depots) == ("West", ("West",))


def test_incompatible_products_and_priorities_in_words():
    problem = read(
        orders="id,x,y,product,qty,priority\nA,1,2,Food,1,High\nB,1,2,Bleach,1,low\n",
        settings='setting,value\nincompatible,"food, bleach"\npriority_relaxation,0\n',
    )
    assert problem.rules.incompatible == (("Food", "Bleach"),)
    assert problem.orders[0].priority < problem.orders[1].priority


@pytest.mark.parametrize(
    "header",
    [
        "tempo_estimado_entrega_min",
        "Estimated time",
        "est_minutes",
        "geschätzte Zeit",
        "temps estimé",
    ],
)
def test_an_estimated_time_may_be_that_of_the_stop(header):
    with pytest.raises(InputError, match=r'(?s)looks like a time.*"service_time".*"info"'):
        read(**in_town(header, 15, 30))


@pytest.mark.parametrize(
    ("header", "cell"),
    [("ETA (min)", "15"), ("estimated_travel_time", "15"), ("Estimated time", "09:30")],
)
def test_a_forecast_is_kept_as_info(header, cell):
    assert read(**in_town(header, cell, cell)).orders[0].info == {header: cell}
