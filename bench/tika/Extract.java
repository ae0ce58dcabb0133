import java.io.ByteArrayInputStream;
import java.nio.file.*;
import java.util.*;
import org.apache.tika.Tika;

/** For each folder: extracts every file's text from memory, twice to warm up and then timed. Prints ms and characters. */
public class Extract {
  public static void main(String[] folders) throws Exception {
    Tika tika = new Tika();
    tika.setMaxStringLength(-1);
    for (String folder : folders) {
      List<byte[]> files = new ArrayList<>();
      for (Path path : Files.newDirectoryStream(Path.of(folder))) files.add(Files.readAllBytes(path));
      long started = 0, characters = 0;
      for (int round = 0; round < 3; round++) {
        started = System.nanoTime();
        characters = 0;
        for (byte[] file : files) {
          try {
            characters += tika.parseToString(new ByteArrayInputStream(file)).length();
          } catch (Exception unreadable) {
            // Its time still counts, as Windrow's does.
          }
        }
      }
      System.out.println("result " + (System.nanoTime() - started) / 1e6 + " " + characters);
    }
  }
}
