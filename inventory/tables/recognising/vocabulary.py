"""The other names under which tables and columns arrive: English, German, French, Spanish and Romanian.

The few that no list can do without are also here in Italian, Portuguese, Dutch, Polish and Czech.

Case, accents, spaces and punctuation do not count. Where two headings name one column, the earlier name here wins.
Names after a `|` are a last resort, used only when no heading gives the column a better name.
"""

import re
from enum import IntEnum
from pathlib import PurePosixPath

from inventory.tables.cells.text import squash, words
from inventory.tables.model import schema

_TABLES = {
    "machines": "machine, machine list, resources, work centers, work centres, workcenter, equipment, maschinen, "
    "arbeitsplätze, arbeitsplaetze, ressourcen, postes de travail, postes de charge, ressources, máquinas, recursos, "
    "centros de trabajo, mașini, utilaje, resurse, centre de lucru, macchine, maszyny, stroje",
    "shifts": "shift, calendars, calendar, working hours, working time, schichten, schichtplan, kalender, "
    "arbeitszeiten, équipes, horaires, calendriers, turnos, calendarios, horarios, schimburi, ture, calendare",
    "downtime": "downtimes, holidays, maintenance, closures, outages, stillstand, stillstände, stillstandszeiten, "
    "ausfallzeiten, wartung, feiertage, arrêts, indisponibilités, paradas, festivos, mantenimiento, opriri, "
    "indisponibilități, mentenanță, manutenzione, fermi, onderhoud, stilstand, przestoje, odstávky, underhåll",
    "parts": "part, items, item master, materials, material master, products, articles, teile, artikel, materialien, "
    "materialstamm, pièces, produits, piezas, artículos, productos, materiales, piese, articole, repere, produse, "
    "materiale",
    "routings": "routing, routes, process plans, arbeitspläne, arbeitsplaene, arbeitsplan, gammes, gamme, rutas, "
    "hojas de ruta, rute, fișe tehnologice, tehnologii, itinerarii",
    "changeovers": "changeover, changeover matrix, setup matrix, setups, rüstmatrix, umrüstzeiten, umrüstungen, "
    "changements de série, changements, cambios, schimbări, reglaje",
    "settings": "setting, parameters, options, config, einstellungen, parameter, paramètres, réglages, ajustes, "
    "configuración, parámetros, setări, parametri",
    "lots": "lot, wip, work in progress, inventory, orders, work orders, production orders, manufacturing orders, "
    "jobs, batches, lose, aufträge, auftraege, fertigungsaufträge, ordres, ordres de fabrication, commandes, "
    "en-cours, lotes, órdenes, órdenes de fabricación, pedidos, loturi, comenzi",
    "operations": "operation, ops, lot operations, order operations, vorgänge, vorgaenge, arbeitsgänge, operaciones, "
    "operații, operațiuni",
    "machine_status": "machine state, resource status, work center status, status, maschinenstatus, "
    "maschinenzustand, état machines, état des machines, statut machines, estado máquinas, estado de máquinas, "
    "stare mașini, starea mașinilor, stare utilaje",
    "history": "actuals, historie, verlauf, rückmeldungen, historique, historial, histórico, istoric",
    "pins": "pin, pinned, fixed operations, fixierungen, fixiert, épingles, fijaciones, fixări",
    "people": "persons, staff, team, employees, workers, operators, personnel, mitarbeiter, personal, employés, "
    "empleados, angajați",
    "skills": "skill, skill matrix, skills matrix, qualifications, qualification matrix, training matrix, "
    "qualifikationen, qualifikationsmatrix, compétences, polyvalence, competencias, competențe, calificări",
    "absences": "absence, leave, time off, abwesenheiten, fehlzeiten, congés, ausencias, absențe, concedii",
    "overtime": "überstunden, mehrarbeit, heures supplémentaires, horas extra, ore suplimentare",
    "tools": "tool, fixtures, werkzeuge, vorrichtungen, outils, outillages, herramientas, utillajes, scule",
}

_WORK_CENTER = (
    "work center, work centre, work ctr, wc, workstation, arbeitsplatz, arbpl, poste de travail, poste de charge, "
    "centre de travail, centre de charge, poste, centro de trabajo, puesto de trabajo, centru de lucru, post de lucru, "
    "arbplatz, work cntr, wrk ctr, centro di lavoro, centro de trabalho, werkplek, stanowisko, gniazdo, pracoviště"
)
_RESOURCE = "resource, ressource, recurso, resursă, risorsa"
_MACHINE = "machine, machine name, equipment, maschine, máquina, mașină, utilaj, macchina, maszyna, stroj"
DONE_FLAGS = "complete, completed, done, finished, op complete, operation complete, fertig, erledigt, terminé"
_ORDER = "order, auftrag, ordre, commande, orden, pedido, comandă"
_COLUMNS = {
    "machine": f"{_MACHINE}, {_RESOURCE} | name, id, nom, nombre, nume, {_WORK_CENTER}",
    "type": "machine type, resource type, machine group, resource group, work center type, maschinentyp, "
    f"maschinengruppe, type de machine, tipo de máquina, tip mașină, tip utilaj, {_WORK_CENTER}, typ, tipo, tip "
    f"| group, gruppe, groupe, grupo, grup, {_RESOURCE}, {_MACHINE}",
    "calendar": "shift calendar, shift pattern, shift model, kalender, schichtmodell, calendrier, calendario "
    "| working hours, shift, shifts, schicht, horaire, turno, schimb, program, name",
    "person": "employee, employee name, worker, staff member, team member, mitarbeiter, employé, salarié, empleado, "
    "persona, angajat, persoană | operator, name, who, nom, nombre, nume",
    "skill": "skills, qualification, qualifikation, compétence, competencia, competență, calificare",
    "tool": "fixture, werkzeug, vorrichtung, outil, outillage, herramienta, utillaje, sculă | tools, name",
    "count": "how many | quantity, qty, anzahl, menge, quantité, cantidad, cantitate",
    "valid_from": "gültig ab, gültig von, valable du, válido desde, valabil de la",
    "valid_until": "valid to, gültig bis, valable jusqu'au, válido hasta, valabil până la",
    "days": "day, weekdays, weekday, tage, tag, wochentage, jours, jour, días, día, zile, zi, ziua",
    "start": "from, begin, starts, started, actual start, beginn, anfang, von, début, de, inicio, desde, început, "
    "de la",
    "end": "to, until, finish, ends, finished, actual end, actual finish, ende, bis, fin, à, hasta, sfârșit, până la",
    "reason": "cause, grund, ursache, motif, raison, motivo, causa, motiv | description, comment, note, bemerkung",
    "part": "item, material, product, article, sku, teil, teilenummer, sachnummer, artikel, produkt, matnr, pièce, "
    "produit, matière, pieza, artículo, producto, piesă, reper, articol, produs | référence, referencia, "
    "production item, articolo, peça, artigo, onderdeel, wyrób, díl",
    "description": "part description, item description, material description, desc, bezeichnung, beschreibung, "
    "benennung, materialkurztext, désignation, libellé, descripción, descriere, denumire | name",
    "value": "unit cost, cost, unit value, standard cost, price, unit price, wert, kosten, preis, valeur, coût, prix, "
    "valor, coste, costo, precio, valoare, preț",
    "family": "part family, product family, setup family, setup group, current family, familie, teilefamilie, "
    "rüstfamilie, famille, familia",
    "max_lot": "max lot size, maximum lot size, maximum lot, max batch, max batch size, maximale losgröße, "
    "max losgröße, lot max, lot maximum, taille de lot max, lote máximo, lot maxim",
    "step": "op, oper, opr, activity, operation activity, sequence, seq, op seq, opr seq, oper seq, "
    "operation sequence, vorgang, vornr, vrg, arbeitsgang, ag, schritt, étape, phase, paso, fase, secuencia, pas, "
    "etapă | operation, operación, operație, operația, operațiune, "
    "operazione, operação, operacja, operace",
    "base_quantity": "base qty, basismenge, quantité de base, cantidad base, cantitate de bază | per, per qty",
    "from_family": "from, von familie, von, de famille, de la famille, famille de départ, de, de familia, "
    "familia origen, desde, din familia, de la familia, de la, din",
    "to_family": "to, nach familie, zu familie, nach, vers famille, à la famille, famille d'arrivée, vers, à, "
    "a familia, familia destino, hasta, în familia, la familia, la",
    "name": "setting, key, parameter, einstellung, nom, paramètre, nombre, parámetro, nume, setare, parametru",
    "lot": "work order, production order, manufacturing order, shop order, prod order, job, wo, mo, los, "
    "fertigungsauftrag, aufnr, ordre de fabrication, of, lote, orden de fabricación, orden de trabajo, "
    "orden de producción, comandă de producție, ordin de fabricație, comandă de lucru "
    f"| {_ORDER}, batch, charge, reference, referenz, referencia, referință, name, "
    "commessa, ordine, ordem, zlecenie, zakázka",
    "quantity": "qty, lot size, lot quantity, order quantity, order qty, quantity to produce, operation quantity, "
    "operation qty, op qty, target quantity, total quantity, planned quantity, menge, auftragsmenge, vorgangsmenge, "
    "losgröße, stückzahl, sollmenge, quantité, qté, quantité à produire, cantidad, cant, cantidad a producir, "
    "cantitate, cantitate de produs | pieces, pcs, anzahl, stück, bucăți, product qty, run qty, input quantity, "
    "quantità, quantidade, aantal, ilość, množství",
    "order": "sales order, customer order, so, kundenauftrag, commande client, pedido de cliente, pedido de venta, "
    f"comandă client, {_ORDER} | source, source document, origin",
    "importance": "order value, order importance, wichtigkeit, bedeutung, auftragswert, importancia, importanță",
    "due": "deadline, due by, due on, delivery, promised, required, need, need by, basic finish, basic fin, termin, "
    "liefertermin, fällig, fällig am, fälligkeit, frist, eckendtermin, eckende, endtermin, liefer, échéance, "
    "date d'échéance, limite, délai, livraison, vencimiento, entrega, plazo, termen, termen de livrare, "
    "termen limită, scadență, livrare, limită, scadentă, req due | finish, order finish, end, ende, fin",
    "penalty": "late penalty, penalty per day, late cost, strafe, verzugskosten, vertragsstrafe, pénalité, "
    "penalización, penalizare, penalitate",
    "priority": "prio, priorität, priorité, prioridad, prioritate",
    "available_from": "available, release, earliest start, ready from, arrival, verfügbar ab, frühester start, "
    "freigabe, disponible à partir de, disponible le, disponible dès, disponible, disponibilité, disponible desde, "
    "disponibil de la, disponibil din, disponibil",
    "next_step": "next operation, next op, current step, current operation, current op, nächster schritt, "
    "nächster vorgang, nächster arbeitsgang, étape suivante, prochaine étape, opération suivante, siguiente paso, "
    "paso siguiente, siguiente operación, pasul următor, operația următoare",
    "quantity_done": "qty done, done quantity, confirmed yield, confirmed quantity, confirmed qty, yield, "
    "completed quantity, quantity completed, qty completed, qty complete, quantity produced, produced quantity, "
    "pieces done, gutmenge, rückgemeldete gutmenge, rückgemeldete menge, rückgem gutmenge, fertige menge, "
    "quantité faite, quantité réalisée, quantité produite, quantité confirmée, cantidad hecha, cantidad realizada, "
    "cantidad producida, cantidad confirmada, cantitate realizată, cantitate confirmată | confirmed",
    "running_on": "current machine, on machine, läuft auf, en cours sur, en curso en, în lucru pe",
    "on_hold": "hold, blocked, gesperrt, angehalten, bloqué, en attente, bloqueado, en espera, retenido, blocat, "
    "în așteptare",
    "feeds": "feeds lot, feeds into, parent lot, parent order, superior order, goes into, geht in, "
    "übergeordneter auftrag, alimente, alimenta, alimentează",
    "free_from": "free, free at, available from, available, busy until, frei ab, verfügbar ab, belegt bis, "
    "libre à partir de, libre dès, libre, libre desde, disponible desde, liber de la, liberă de la, disponibil de la",
    "status": "operation status, op status, system status, vorgangsstatus, statut système, statut, état, "
    f"estado, status del sistema, stare, state, routing status | {DONE_FLAGS}",
    "lot_status": "order status, job status, auftragsstatus, statut de l'ordre, estado de la orden, stare comandă",
    # Durations are matched without their unit, and without a word for "time".
    "setup_min": "setup, set, rüst, rüsten, ruest, rüstzeit, ruestzeit, tr, réglage, préparation, preparación, ajuste, "
    "pregătire, reglaj, reglare",
    "unit_min": "unit, piece, cycle, stückzeit, stueckzeit, te, zykluszeit, taktzeit, unitaire, unitario, ciclo, "
    "unitar, ciclu",
    "lot_min": "expected duration, duration expected, duration, total, total run, lot, dauer, erwartete dauer, "
    "gesamtzeit, durée, "
    "durée prévue, durée attendue, duración, duración esperada, duración prevista, durată, durata estimată",
    "run_min": "run, processing, process, prod, machine, machining, operation, work, bearbeitung, bearbeitungszeit, "
    "bearbeiten, laufzeit, maschinenzeit, usinage, traitement, exécution, opératoire, proceso, ejecución, "
    "mecanizado, tratamiento, prelucrare, execuție, procesare",
    "transfer_min": "transfer, move, transport, transit, transportzeit, übergangszeit, transfert, transferencia, "
    "traslado, transporte",
    "remaining_min": "remaining, left, rest, restzeit, restant, restante, rămas",
    "minutes": "changeover, setup, duration, rüstzeit, umrüstzeit, dauer, durée, changement, duración, cambio, durată",
}


def _split(names: str) -> list[str]:
    return [squash(name) for name in names.split(",") if name.strip()]


# Each of these names the heading that gives a column.
COLUMN_SETTINGS = {
    "lot_column": "lot",
    "part_column": "part",
    "quantity_column": "quantity",
    "step_column": "step",
    "type_column": "type",
    "machine_column": "machine",
    "setup_column": "setup_min",
    "run_time_column": "run_min",
    "base_quantity_column": "base_quantity",
    "due_column": "due",
    "status_column": "status",
    "priority_column": "priority",
}
NONE = "none"
ALIASES = {column: _split(names.partition("|")[0]) for column, names in _COLUMNS.items()}
LAST_RESORTS = {column: _split(names.partition("|")[2]) for column, names in _COLUMNS.items()}
_DECLARED = [name for table in schema.WRITTEN.values() for it in table.columns for name in (it.name, *it.aliases)]
KNOWN_HEADINGS = frozenset(map(squash, [*_COLUMNS, *_DECLARED])).union(*ALIASES.values())
_TABLE_NAMES = {name: it for it in schema.WRITTEN for name in (squash(it), *_split(_TABLES.get(it, "")))}


class Naming(IntEnum):
    """How clearly a name points to a table. Numbers in it do not count."""

    NONE = 0
    HINT = 1  # among other words: "lots old"
    ALIAS = 2  # one of its other names: "work orders"
    OWN = 3


def table_named(name: str) -> tuple[str, Naming]:
    """The table that a file's or sheet's name suggests."""
    stem = re.sub(r"\.[A-Za-z]{3,4}$", "", PurePosixPath(name).name)
    parts = words(re.sub(r"\d+", " ", stem[:200]))
    rare = "", Naming.NONE  # "Team A orders" are orders
    for length in range(min(len(parts), 4), 0, -1):
        for first in range(len(parts) - length + 1):
            if table := _TABLE_NAMES.get(name := "".join(parts[first : first + length])):
                whole = Naming.OWN if name == squash(table) else Naming.ALIAS
                if length == len(parts) or not schema.WRITTEN[table].rare:
                    return table, whole if length == len(parts) else Naming.HINT
                rare = rare if rare[0] else (table, Naming.HINT)
    return rare
