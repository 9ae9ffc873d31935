package io.asymkv.bench.structures;

import static java.nio.charset.StandardCharsets.US_ASCII;

import io.asymkv.Batch;
import io.asymkv.Store;
import io.asymkv.Table;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.random.RandomGenerator;

/**
 * TATP's four tables and its index of phone numbers, as B+trees.
 *
 * <pre>
 * table        key                  value
 * subscribers  id                   number 15, bits 10, hexes 10, bytes 10, MSC 4, VLR 4
 * numbers      number               id
 * access       id, type             data 1, 1, 3 and 5
 * facilities   id, type             active 1, error control 1, data A 1, data B 5
 * forwardings  id, type, start      end 1, number 15
 * </pre>
 */
record TatpTables(
    Table subscribers, Table numbers, Table access, Table facilities, Table forwardings) {

  static final int TYPES = 4;
  static final List<Integer> START_HOURS = List.of(0, 8, 16);

  static final int NUMBER_BYTES = 15;
  static final int FIRST_BIT = NUMBER_BYTES;
  static final int VLR_LOCATION = FIRST_BIT + 30 + Integer.BYTES;
  static final int ACTIVE = 0;
  static final int DATA_A = 2;
  static final int END_HOUR = 0;

  private static final int ACCESS_BYTES = 10;
  private static final int FACILITY_BYTES = 8;
  private static final int ACTIVE_PERCENT = 85;

  static TatpTables in(Store store) {
    return new TatpTables(
        store.table("subscribers"),
        store.table("numbers"),
        store.table("access"),
        store.table("facilities"),
        store.table("forwardings"));
  }

  static byte[] key(int subscriber, int... rest) {
    ByteBuffer key = ByteBuffer.allocate(Integer.BYTES + rest.length).putInt(subscriber);
    for (int part : rest) {
      key.put((byte) part);
    }
    return key.array();
  }

  static byte[] number(int subscriber) {
    return Long.toString(1_000_000_000_000_000L + subscriber).substring(1).getBytes(US_ASCII);
  }

  static byte[] forwarding(int endHour, int to) {
    return ByteBuffer.allocate(1 + NUMBER_BYTES).put((byte) endHour).put(number(to)).array();
  }

  /** Adds a subscriber with 1 to 4 kinds of access and of facility, each with 0-3 forwardings. */
  void populate(Batch batch, int id, RandomGenerator random) {
    byte[] subscriber = bytes(VLR_LOCATION + Integer.BYTES, random);
    batch.put(subscribers, key(id), ByteBuffer.wrap(subscriber).put(number(id)).array());
    batch.put(numbers, number(id), key(id));
    for (int type : some(List.of(1, 2, 3, 4), 1, random)) {
      batch.put(access, key(id, type), bytes(ACCESS_BYTES, random));
    }
    for (int type : some(List.of(1, 2, 3, 4), 1, random)) {
      byte[] facility = bytes(FACILITY_BYTES, random);
      facility[ACTIVE] = (byte) (random.nextInt(100) < ACTIVE_PERCENT ? 1 : 0);
      batch.put(facilities, key(id, type), facility);
      for (int start : some(START_HOURS, 0, random)) {
        byte[] forwarding = forwarding(start + random.nextInt(1, 9), random.nextInt(1 << 30));
        batch.put(forwardings, key(id, type, start), forwarding);
      }
    }
  }

  private static List<Integer> some(List<Integer> all, int least, RandomGenerator random) {
    List<Integer> shuffled = new ArrayList<>(all);
    Collections.shuffle(shuffled, random);
    return shuffled.subList(0, random.nextInt(least, all.size() + 1));
  }

  private static byte[] bytes(int length, RandomGenerator random) {
    byte[] bytes = new byte[length];
    random.nextBytes(bytes);
    return bytes;
  }
}
