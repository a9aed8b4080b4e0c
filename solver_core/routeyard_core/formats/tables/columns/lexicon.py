"""The words of headers and file names in several languages, each reduced to one English term."""

import re
from functools import lru_cache

from routeyard_core.formats.tables.cells.texts import words

# English, then Spanish, French, German, Portuguese and Dutch. Plurals and compounds are derived.
_TERMS = {
    # What a row is, and what names it.
    "order": "ordered job shipment task request consignment pedido orden envio commande envoi"
    " auftrag bestellung bestell sendung encomenda ordem bestelling opdracht zending bestel",
    "customer": "kd cust client recipient receiver consignee cliente destinatario destinataire"
    " kunde empfanger klant ontvanger afnemer",
    "store": "shop outlet branch tienda sucursal magasin filiale loja winkel",
    "stop": "visit node point waypoint parada visita punto nodo arret visite stopp halt paragem"
    " ponto",
    "location": "loc site place ubicacion lugar lieu emplacement standort localizacao local"
    " locatie",
    "delivery": "livrer entregar liefern leveren deliver deliveries drop dropoff off destination"
    " dest entrega reparto destino livraison lieferung liefer anlieferung anliefer zustellung"
    " zustell ziel levering lever aflever bezorg bezorging",
    "vehicle": "veh truck lorry lorries fleet vehiculo camion furgoneta flota vehicule flotte"
    " fahrzeug lkw fuhrpark veiculo caminhao viatura frota voertuig wagen vrachtwagen wagenpark"
    " vloot",
    "depot": "warehouse hub dc deposito almacen bodega entrepot lager armazem magazijn",
    "dock": "bay muelle quai rampe doca",
    "product": "sku article producto articulo produit produkt artikel produto artigo",
    "driver": "conductor chofer chauffeur fahrer motorista bestuurder",
    "id": "identifier uuid identificador identifiant kennung",
    "code": "ref reference tracking codigo cod referencia referenz referentie",
    "number": "no nr num n nro numero nummer nb",
    "name": "nombre nom bezeichnung nome naam",
    "plate": "registration license licence matricula placa patente immatriculation plaque"
    " kennzeichen kenteken",
    "type": "kind class model activity action operation tipo operacion typ art soort",
    # Places.
    "lat": "latitude latitud breitengrad breite breedtegraad breedte",
    "lon": "longitude lng long longitud langengrad lange lengtegraad lengte",
    "coordinate": "coord gps geo position pos geolocation geometry wkt coordenada coordonnee"
    " posicion koordinate geografische coordinaat coordinaten positie",
    "x": "", "y": "",
    "origin": "source sender origen origine herkunft absender origem herkomst",
    "home": "base assigned parking asignado affecte heimat zugeordnet atribuido standplaats",
    # Loads.
    "demand": "load demanda carga demande charge bedarf nachfrage ladung vraag lading",
    "quantity": "copies qty count amount cantidad cant quantite qte menge anzahl quantidade"
    " qtd qtde aantal hoeveelheid",
    "weight": "wt wgt mass peso poids masse gewicht massa",
    "volume": "vol cube cubic volumen cubagem inhoud",
    "capacity": "cap payload capacidad capacite kapazitat nutzlast zuladung ladekapazitat"
    " laderaum ladevolumen tragfahigkeit capacidade capaciteit laadvermogen vermogen",
    "gross": "net bruto neto brut brutto netto liquido",
    "stock": "inventory existencias bestand estoque voorraad",
    "pickup": "pick collect collection return backhaul recogida recoleccion retiro devolucion"
    " collecte enlevement ramassage ramasse retour abholung abhol retoure coleta recolha"
    " regreso ruckkehr retirada devolucao ophalen ophaal afhalen afhaal"
    " pu inbound empties recoger retirar collecter enlever ramasser leergut coletar recolher"
    " rucknahme",
    "kg": "kilo kilogram kilogramo kilogramme kilogramm quilo quilograma",
    "t": "ton tonne tonelada", "lb": "pound libra", "g": "gram gramo gramme gramm grama",
    "m3": "cbm kubikmeter kuub", "l": "lt ltr litre liter litro", "ft3": "cuft cft",
    "gal": "gallon", "ldm": "lademeter laadmeter",
    "pallets": "pallet plt palet pale tarima palette palete stellplatz",
    "boxes": "box caja boite kiste caixa doos dozen", "cases": "case", "crates": "crate krat",
    "cartons": "carton karton",
    "parcels": "parcel package pkg paquete bulto colis paket packstuck pacote pakket pakketten"
    " colli collo volumes",
    "units": "unit piece pcs item unidad pieza unite stuck stk einheit unidade peca stuk eenheden",
    # Times.
    "time": "when datetime tiempo temps zeit uhrzeit tempo tijd tijdstip",
    "window": "tw slot timeslot frame interval ventana franja horario horaria fenetre creneau"
    " plage horaire fenster janela venster vak",
    "start": "begin beginning starting from earliest early ready after open opening inicio inicial"
    " desde apertura abre debut ouverture von ab beginn anfang fruhestens fruheste offnung"
    " abertura apres despues vanaf aanvang vroegste ini",
    "end": "ending finish to until till latest late due by before deadline close closing cutoff fin"
    " final hasta cierre cierra jusqu fermeture echeance bis ende spatestens spateste frist schluss"
    " fim ate termino fechamento fecho prazo tot avant antes vor voor laatste eind einde uiterlijk"
    " uiterste sluiting",
    "arrival": "arrive llegada arrivee ankunft chegada aankomst",
    "departure": "depart salida abfahrt saida partida vertrek",
    "shift": "work working turno jornada trabajo travail schicht arbeit einsatz trabalho dienst"
    " werk",
    "available": "availability preferred requested desired promised scheduled disponible"
    " disponibilidad souhaite verfugbar wunsch disponivel beschikbaar gewenste",
    "break": "lunch descanso pausa almuerzo pause almoco pauze",
    "day": "date weekday dia fecha jour tag datum wochentag termin data dag",
    "service": "svc serv unload unloading dwell handling servicio descarga atencion dechargement"
    " entlade entladung ablade stand aufenthalt servico atendimento los",
    "loading": "setup cargue chargement belade beladung lade rust carregamento laad",
    "duration": "dur duracion duree dauer duracao duur",
    "driving": "drive conduccion conduite lenk fahr conducao rij",
    "release": "",
    "rest": "repos ruhe",
    "ride": "transit transito",
    "lateness": "delay tardiness retraso retard verspatung atraso vertraging",
    "week": "weekly semana semanal semaine hebdomadaire woche wochentlich wekelijks",
    "pattern": "combination patron combinacion schema rythme muster rhythmus besuchsmuster"
    " besuchsrhythmus padrao patroon bezoekpatroon",
    "h": "hr hour hora heure stunde std uur uren",
    "s": "sec second seg segundo seconde sek sekunde",
    "min": "minute minuto minuut mn", "hhmm": "",
    # Limits and costs.
    "max": "maximum maximal limit maximo maxima limite maximale maximaal hochst",
    "minimum": "minimo minima minimale mindest minimaal",
    "distance": "dist range distancia autonomia autonomie entfernung distanz strecke reichweite"
    " afstand",
    "km": "kilometre kilometer kilometro", "m": "metre meter metro", "mi": "mile",
    "kmh": "kph kmph", "mph": "",
    "speed": "velocity velocidad vitesse geschwindigkeit velocidade snelheid",
    "average": "avg mean media promedio moyenne durchschnitt gemiddelde",
    "trip": "tour route viaje ruta tournee voyage fahrt viagem viagens rota rit ritten",
    "cost": "coste costo cout kosten custo",
    "pay": "wage salary labour labor rate salario sueldo tarifa salaire taux tarif lohn satz loon"
    " tarief",
    "hourly": "",
    "overtime": "uberstunde mehrarbeit overuur overuren overwerk",
    "extra": "premium surcharge supplement recargo majoration zuschlag adicional toeslag",
    "fine": "penalty penalizacion penalite strafe multa boete",
    "split": "splittable splitting divisible fraccionable fractionnable teilbar teillieferung"
    " divisivel splitsbaar deellevering",
    "compartment": "compartimento compartiment kammer",
    "profile": "perfil profil profiel",
    "fixed": "fix fijo fixe fixo vaste", "variable": "variavel variabele",
    "per": "por par pro each",
    "priority": "prio urgency prioridad priorite prioritat prioridade prioriteit",
    "required": "mandatory require requirement need obligatorio requerido obligatoire requis"
    " pflicht erforderlich obrigatorio verplicht",
    "allowed": "permitted permitido autorise erlaubt toegestaan",
    "frequency": "frecuencia frequence haufigkeit frequenz frequencia frequentie",
    "skill": "capability capabilities qualification equipment habilidad competence fahigkeit"
    " qualifikation ausstattung habilidade vaardigheid vaardigheden",
    "setting": "ajuste configuracion parametro parametre reglage einstellung configuracao"
    " configuracoes instelling",
    "matrix": "matriz matrice",
    "total": "sum totale gesamt totaal",
    # What describes a row, and limits nothing.
    "address": "addr street city town zip zipcode postcode postal pincode house state country"
    " region district area zone direccion calle ciudad adresse rue ville strasse straße plz ort"
    " stadt haus endereco morada rua cidade cep bairro adres straat plaats huis",
    "phone": "tel telephone mobile contact email mail telefono contacto telefon telefone telefoon",
    "note": "comment remark instruction description nota observacion comentario remarque"
    " commentaire bemerkung hinweis notiz observacao observacoes opmerking",
    "money": "price value revenue sales fee paid payment invoice eur usd gbp inr precio valor"
    " importe prix montant preis wert betrag umsatz preco prijs bedrag waarde",
    "record": "created creation updated modified placed timestamp actual delivered"
    " predicted last previous year age rating score creado creacion cree erstellt criado"
    " aangemaakt",
    "estimate": "estimated est eta expected estimado estime geschatzt geschat",
    "fuel": "battery tank engine consumption odometer mileage emission combustible carburant"
    " kraftstoff verbrauch combustivel brandstof",
    "status": "estado statut",
}  # fmt: skip
_TERM_OF = {word: term for term, others in _TERMS.items() for word in (term, *others.split())}
_JOINING = (
    "of the in at for on is up de del la el los las en d du des le les l a au der die das im pro"
    " do da dos em van het sur space spaces"
)
_IDLE = frozenset(_JOINING.split()) - {"l", "pro"}
# Alone or at the end of a header, these mean "from" and "to".
_ENDS = {"de": "start", "van": "start", "das": "start", "a": "end", "as": "end"}
_PHRASES = {
    "km h": "kmh", "km u": "kmh", "km hr": "kmh", "hh mm": "hhmm", "m 3": "m3", "cu ft": "ft3",
    "cubic feet": "ft3", "cubic meters": "m3", "cubic metres": "m3", "not before": "start",
    "not after": "end", "charge utile": "capacity", "carga util": "capacity",
    "hora limite": "deadline", "heure limite": "deadline", "fecha limite": "deadline",
    "date limite": "deadline", "data limite": "deadline", "horario limite": "deadline",
    "plus tot": "start", "plus tard": "end", "a partir": "start", "cash on delivery": "money",
    "taux horaire": "hourly pay", "cout horaire": "hourly pay", "salaire horaire": "hourly pay",
    "horas extra": "overtime", "horas extras": "overtime", "hora extra": "overtime",
    "heures supplementaires": "overtime", "heures sup": "overtime", "over time": "overtime",
}  # fmt: skip
_PHRASE = re.compile(rf"\b({'|'.join(_PHRASES)})\b")
_SHORT_PARTS = frozenset({"id", "nr", "no", "tw", "wt", "kg", "km", "m3", "ab", "to"})
_LONGEST_WORD = 40


def terms(header: object) -> list[str]:
    """The terms of a header. A word that we do not know stays as it is."""
    text = str(header).replace("#", " number ").replace("%", " percent ")
    joined = " ".join(words(text))
    spoken = re.findall(r"m3|ft3|\d+|[^\d ]+?(?=m3|ft3|\d| |$)", joined)
    spoken = _PHRASE.sub(lambda found: _PHRASES[found[0]], " ".join(spoken)).split()
    found: list[str] = []
    for position, word in enumerate(spoken, 1):
        is_last = position == len(spoken)
        if is_last and word in _ENDS:
            found.append(_ENDS[word])
        elif word == "los" and not is_last and spoken[position] == "tijd":
            found.append("service")
        elif word not in _IDLE and (is_last or word != "l"):
            found += _parts(word) or [word]
    return found


def is_term(word: str) -> bool:
    return word in _TERMS


@lru_cache(maxsize=4096)
def _parts(word: str) -> tuple[str, ...]:
    """The terms in one word, which may be a compound such as "Lieferzeitfenster"."""
    if term := _term(word):
        return (term,)
    for cut in range(len(word) - 2, 1, -1) if len(word) <= _LONGEST_WORD else ():
        head, tail = word[:cut], word[cut:]
        fits = all(len(part) > 2 or part in _SHORT_PARTS for part in (head, tail))
        if fits and (first := _term(head)) and (rest := _parts(tail)):
            return (first, *rest)
    return ()


def _term(word: str) -> str | None:
    for spelt in (word, re.sub("(?<=[aou])e", "", word)):  # "Kapazitaet" is "Kapazität".
        for ending in ("", "s", "es", "en", "n", "e", "r"):
            stem = spelt.removesuffix(ending)
            if stem in _TERM_OF and (not ending or len(stem) > (1 if ending == "s" else 2)):
                return _TERM_OF[stem]
    return None
